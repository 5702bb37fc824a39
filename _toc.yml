format: jb-book
root: book/index
parts:
  - caption: The paper
    numbered: 1
    chapters:
      - file: notebooks/01_data
      - file: notebooks/02_vine_copulas
      - file: notebooks/03_margins
      - file: notebooks/04_dependence_and_distance
      - file: notebooks/05_spatial_vine
      - file: notebooks/06_prediction
      - file: notebooks/07_gaussian_baseline
      - file: notebooks/08_validation
      - file: notebooks/09_what_the_vine_is_worth
  - caption: In practice
    numbered: 1
    chapters:
      - file: notebooks/10_beyond_the_paper
      - file: notebooks/11_maps
      - file: notebooks/12_your_own_data
      - file: notebooks/13_sites
      - file: notebooks/14_checking_and_filling
      - file: notebooks/15_draws
      - file: notebooks/16_rain
      - file: notebooks/17_catchments
  - caption: Method and results
    chapters:
      - file: book/method
      - file: book/records
      - file: book/draws
      - file: book/rain
      - file: book/reproducing
      - file: book/skill
      - file: book/hard-cases
      - file: book/performance
      - file: book/limits
  - caption: Manual
    chapters:
      - file: book/running
      - file: book/input-formats
      - file: book/command-line
      - file: book/grids
      - file: book/areas
      - file: book/model-file
      - file: book/api
      - file: book/credits
  - caption: For contributors
    chapters:
      - file: book/code-map
      - file: book/writing-chapters
