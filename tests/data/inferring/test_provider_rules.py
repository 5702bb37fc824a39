"""Providers' files. The samples have the layout of the real ones, and invented values."""

import gzip
import io
import zipfile

import numpy as np
import pandas as pd
import pytest

from tests.data.files import on_advice, quietly, save, values
from vinecore import VinecoreWarning, read_network, read_targets

pytestmark = pytest.mark.filterwarnings("error")

GHCN_STATIONS = (
    "CA006105976  45.3833  -75.7167   79.0 ON OTTAWA CDA                                  \n"
    "CA006105978  45.3833  -75.7167 -999.9 ON OTTAWA CDA RCS                         71063\n"
    "USW00014922  44.8853  -93.2314  254.5 MN MINNEAPOLIS-ST PAUL INTL AP        HCN 72658\n"
    "USW00023234  37.6197 -122.3656    3.0 CA SAN FRANCISCO INTL AP                  72494\n"
    "USW00094728  40.7789  -73.9692   42.7 NY NY CITY CNTRL PARK                 HCN 72506\n"
    "USC00280907  40.8917  -74.3964   85.3 NJ BOONTON 1 SE                       HCN      \n"
    "USW00025333  57.0481 -135.3647    4.3 AK SITKA AIRPORT                          70371\n"
    "USC00042319  36.4622 -116.8669  -59.1 CA DEATH VALLEY                       HCN      \n"
    "ZZ000000001  95.0000    0.0000    1.0    A FAULTY ROW THAT NOBODY ASKS FOR\n"
)
ECAD_STATIONS = """EUROPEAN CLIMATE ASSESSMENT & DATASET (ECA&D), file created on 01-02-2025
 51- 59 LAT    : Latitude in degrees:minutes:seconds
 61- 70 LON    : Longitude in degrees:minutes:seconds

STAID,STANAME   ,CN,      LAT,       LON,HGHT

    7,WEST      ,ES,+40:30:36,-000:45:00,  667
   12,EAST, FAR ,SE,+56:52:00,+014:48:00, -999
"""
KNMI = """BRON: KONINKLIJK NEDERLANDS METEOROLOGISCH INSTITUUT (KNMI)
YYYYMMDD  = Datum / Date, station and day
TG        = Temperatuur (in 0.1 graden Celsius) / Temperature in (0.1 degrees Celsius)
RH        = Neerslag (in 0.1 mm) (-1 voor <0.05 mm) / Precipitation (in 0.1 mm) (-1 for <0.05 mm)
UG        = Vochtigheid (in procenten) / Humidity (in percents)

# STN,YYYYMMDD,   TG,   RH,   UG

  260,20200101,  -99,   -1,   97
  260,20200102,     ,   25,   96
  260,20200103,   -1,    0,   90
"""
KNMI_STATIONS = (
    "# STN   LON(east)  LAT(north)  ALT(m)  NAME\n# 260   5.180  52.100  1.90  De Bilt\n"
)


def month(station, year_month, element, days):
    """A line of a .dly file. A day is its value, or that and its three flags."""
    days = [day if isinstance(day, tuple) else (day, "  C") for day in days]
    days += [(-9999, "   ")] * (31 - len(days))
    return f"{station}{year_month}{element}" + "".join(f"{v:5d}{flags}" for v, flags in days) + "\n"


def ecad(station, element, rows, unit="0.1 &#176;C"):
    return (
        "EUROPEAN CLIMATE ASSESSMENT & DATASET (ECA&D), file created on 01-02-2025\n\n"
        f"08-15 DATE : Date YYYYMMDD\n17-21 {element}   : a daily value in {unit}\n"
        f"23-27 Q_{element} : quality code (0='valid'; 1='suspect'; 9='missing')\n\n"
        f"This is the blended series of station SOMEWHERE (STAID: {station}).\n\n"
        f" SOUID,    DATE,   {element}, Q_{element}\n"
    ) + "".join(f"100745,195501{d:02},{v:5},{q:5}\n" for d, (v, q) in enumerate(rows, 1))


@pytest.fixture
def ghcn_stations(tmp_path):
    return save(tmp_path, {"ghcnd-stations.txt": GHCN_STATIONS}) / "ghcnd-stations.txt"


def test_ghcn_dly(tmp_path, ghcn_stations):
    first = month("CA006105976", "200502", "TMAX", [-105, (289, " IC"), (14, "H C")])
    first += month("CA006105976", "200502", "SNOW", [50, 0, 7])
    second = month("CA006105978", "200502", "TMAX", [-9999, -99, 3]).rstrip() + "\r\n"
    folder = save(tmp_path / "all", {"a.dly": first, "b.dly": second})
    with pytest.raises(ValueError, match="'TMAX', 'SNOW'.*variable="):
        read_network(ghcn_stations, folder)
    with pytest.warns(VinecoreWarning, match="1 value is a gap.*quality control"):
        network = read_network(ghcn_stations, folder, variable="tmax")
    assert values(network) == {"CA006105976": [-10.5, None, 1.4], "CA006105978": [None, -9.9, 0.3]}
    assert network.stations.iloc[0].tolist() == [-75.7167, 45.3833, 79.0, "OTTAWA CDA"]
    assert np.isnan(network.stations["elevation"].iloc[1])
    with pytest.warns(VinecoreWarning, match="passed over.*b.dly.*no variable 'SNOW', only 'TMAX'"):
        snow = read_network(ghcn_stations, folder, variable="SNOW")
    assert values(snow) == {"CA006105976": [50, 0, 7]}
    with pytest.raises(ValueError, match="pass ghcnd-stations.txt"):
        read_network(folder, variable="TMAX")
    with pytest.raises(ValueError, match="line 2: this is no whole month"):
        read_network(ghcn_stations, save(folder, {"a.dly": first[:-40]}), variable="TMAX")


BY_YEAR = (
    "USW00014922,20140701,TMAX,239,,,W,2400\nUSW00014922,20140701,PRCP,38,,,W,2400\n"
    "USW00014922,20140702,TMAX,555,,X,W,2400\nUSW00014922,20140703,TMAX,-99,,,W,\n"
)
ACCESS = '"STATION","DATE","LATITUDE","LONGITUDE","ELEVATION","NAME","PRCP","PRCP_ATTRIBUTES",'
ACCESS += '"TMAX","TMAX_ATTRIBUTES"\n' + "".join(
    f'"USW00014922","2014-07-0{day}","44.9","-93.2","254.5","A, MN","    0",",,W","{v:5}","{q}"\n'
    for day, v, q in [(1, 239, ",,W"), (2, 555, ",X,W"), (3, -99, "H,,W")]
)
GHCN_FORMS = {
    "by year": BY_YEAR,
    "gzipped": gzip.compress(BY_YEAR.encode()),
    "with a header": "ID,DATE,ELEMENT,DATA_VALUE,M_FLAG,Q_FLAG,S_FLAG,OBS_TIME\n" + BY_YEAR,
    "saved by a spreadsheet": BY_YEAR.replace(",", ";").encode("utf-16"),
    "with a title": "sep=,\nOur extract,,,,,,,\n" + BY_YEAR.replace(",", " , "),
    "converted by its user": "id,date,element,value,a,b,c,d\n"
    + BY_YEAR.replace("239", "23.9").replace("555", "").replace("-99", "-9.9"),
    "access": ACCESS,
    "exported in degrees": ACCESS.replace("  239", "23.9").replace("  -99", "-9.9"),
    "web service": "attributes,datatype,date,station,value\n"
    '",,W",TMAX,2014-07-01T00:00:00,GHCND:USW00014922,23.9\n'
    '",,W",PRCP,2014-07-01T00:00:00,GHCND:USW00014922,3.8\n'
    '",X,W",TMAX,2014-07-02T00:00:00,GHCND:USW00014922,55.5\n'
    '",,W",TMAX,2014-07-03T00:00:00,GHCND:USW00014922,-9.9\n',
}


@pytest.mark.parametrize("content", GHCN_FORMS.values(), ids=GHCN_FORMS)
def test_ghcn_csv(tmp_path, ghcn_stations, content):
    network = on_advice(ghcn_stations, save(tmp_path, {"x": content}) / "x", variable="TMAX")
    assert values(network) == {"USW00014922": [23.9, None, -9.9]}


def test_an_export_in_whole_fahrenheit_is_not_taken_for_tenths(tmp_path):
    export = ACCESS.replace('"  239"', '"75"').replace('"  555"', '"80"').replace('"  -99"', '"14"')
    network = quietly(save(tmp_path, {"x": export.replace('"    0"', '"0.00"')}), variable="TMAX")
    assert values(network) == {"USW00014922": [75, None, 14]}


def test_ecad(tmp_path):
    files = {
        "stations.txt": ECAD_STATIONS,
        "TG_STAID000007.txt": ecad(7, "TG", [(6, 0), (-17, 1), (-9999, 9), (-99, 0)]),
        "renamed.txt": ecad(12, "TG", [(205, 0)]),
        "sources.txt": "STAID, SOUID,SOUNAME,CN,LAT,LON,START\n7,1,A, B,ES,1,1,19500101\n",
        "elements.txt": "ELEID,DESC,UNIT\nTG1,Mean temperature,0.1 C\n",
    }
    with pytest.warns(VinecoreWarning) as caught:
        network = read_network(save(tmp_path / "all", files))
    assert values(network) == {"12": [20.5, None, None, None], "7": [0.6, None, None, -9.9]}
    assert network.stations.loc["7"].tolist() == [-0.75, 40.51, 667, "WEST", "ES"]
    assert ["elements.txt" in str(caught[0].message), "1 value" in str(caught[1].message)] == [1, 1]

    with zipfile.ZipFile(tmp_path / "blend.zip", "w") as archive:
        for name, text in files.items():
            archive.writestr(name, text)
    assert values(quietly(tmp_path / "blend.zip")) == values(network)

    folder = save(tmp_path / "all", {"HU_STAID000007.txt": ecad(7, "HU", [(85, 0)], "1 %")})
    with pytest.raises(ValueError, match="'HU', 'TG'.*variable="):
        quietly(folder, duplicates="mean")
    assert values(quietly(folder / "stations.txt", folder, variable="HU")) == {"7": [85]}


@pytest.mark.parametrize(
    ("variable", "expected"),
    [("TG", [-9.9, None, -0.1]), ("RH", [0, 2.5, 0]), ("UG", [97, 96, 90])],
)
def test_knmi(tmp_path, variable, expected):
    service = KNMI_STATIONS + KNMI.replace("        = ", " : ")
    save(tmp_path, {"s.csv": "STN,lon,lat\n260,5.18,52.1\n", "file": KNMI, "service": service})
    network = on_advice(tmp_path / "s.csv", tmp_path / "file", variable=variable)
    assert values(network) == {"260": expected}
    network = on_advice(tmp_path / "service", variable=variable)
    assert values(network) == {"260": expected}
    assert network.stations.loc["260"].tolist() == [5.18, 52.1, 1.9, "De Bilt"]
    named = read_network(tmp_path / "service", tmp_path / "file", columns={"value": variable})
    assert values(named) == {"260": expected}


def test_knmi_hour_24_belongs_to_its_day(tmp_path):
    rows = "".join(f"260,2020010{d},{h},{10 * h}\n" for d in (1, 2) for h in range(1, 25))
    text = KNMI_STATIONS + "# T : Temperatuur (in 0.1 graden Celsius)\n# STN,YYYYMMDD,HH,T\n" + rows
    assert values(read_network(save(tmp_path, {"x": text}), daily="max")) == {"260": [24, 24]}


def hours(row, step=1):
    """Two days of readings whose means are 1.5 and 2.5."""
    stamps = pd.date_range("2021-06-13", periods=48 // step, freq=f"{step}h")
    return "".join(
        stamp.strftime(row).format(t=stamp.day - 12 + at % 2, n=at, d=stamp) + "\n"
        for at, stamp in enumerate(stamps)
    )


def days(row):
    return "".join(
        day.strftime(row).format(t=day.day - 11.5, n=day.day, d=day) + "\n"
        for day in pd.date_range("2021-06-13", periods=2)
    )


SMHI = (
    "\ufeffStationsnamn;Stationsnummer;Stationsnät;Mäthöjd (meter över marken)\n"
    "Norra Ön;98230;SMHIs stationsnät;2.0\n\nParameternamn;Beskrivning;Enhet\n"
    "Lufttemperatur;medelvärde 1 dygn, 1 gång/dygn, kl 00;celsius\n\n"
    "Tidsperiod (fr.o.m);Tidsperiod (t.o.m);Höjd (meter över havet);"
    "Latitud (decimalgrader);Longitud (decimalgrader)\n"
    + "1951-01-01 00:00:00;1993-02-28 23:59:59;87.0;50.4;8.4\n" * 3
    + "1995-05-01 00:00:00;2026-09-30 23:59:59;71.0;50.5;8.5\n\n"
)
# Providers that have no code of their own: the files, the options, and the station's id.
# Each station lies at 8.5 E, 50.5 N, 71 m, and has 1.5 and 2.5 on 13 and 14 June 2021.
OTHERS = {
    "Environment Canada": (
        {
            "en_climate_daily_ON_6105976_2021_P1D.csv": '"Longitude (x)","Latitude (y)",'
            '"Station Name","Climate ID","Date/Time","Year","Month","Day","Data Quality",'
            '"Max Temp (°C)","Max Temp Flag","Min Temp (°C)","Min Temp Flag"\n'
            + days('"8.5","50.5","A","6105976","%F","%Y","%m","%d","","{t}","E","-3.0",""')
        },
        {"variable": "Max Temp"},
        "6105976",
    ),
    "Météo-France": (
        {
            "Q_01_RR-T-Vent.csv.gz": gzip.compress(
                b"NUM_POSTE;NOM_USUEL;LAT;LON;ALTI;AAAAMMJJ;RR;QRR;TX;QTX;HTX\n"
                + days("01014002;ARBENT;50.500000;8.500000;71;%Y%m%d;0.{n};1;{t};1;14{n}").encode()
            )
        },
        {"variable": "TX"},
        "01014002",
    ),
    "SMHI daily": (
        {
            "smhi-opendata_2_98230_20250101.csv": SMHI
            + "Från Datum Tid (UTC);Till Datum Tid (UTC);Representativt dygn;Lufttemperatur;"
            "Kvalitet;;Tidsutsnitt:\n"
            "2021-06-12 18:00:01;2021-06-13 18:00:00;2021-06-13;1.5;G;;Kontrollerade data\n"
            "2021-06-13 18:00:01;2021-06-14 18:00:00;2021-06-14;2.5;Y\n"
        },
        {},
        "98230",
    ),
    "SMHI hourly": (
        {"x.csv": SMHI + "Datum;Tid (UTC);Lufttemperatur;Kvalitet;;Tidsutsnitt:\n"
         + hours("%F;%T;{t};G")},
        {},
        "98230",
    ),
    "Bureau of Meteorology": (
        {
            "stations.csv": "Site,Name,Lat,Lon,Height (m)\n66062,SYDNEY,50.5,8.5,71\n1800,B,9,9,9",
            "IDCJAC0010_066062_1800_Data.csv": "Product code,Bureau of Meteorology station number,"
            "Year,Month,Day,Maximum temperature (Degree C),"
            "Days of accumulation of maximum temperature,Quality\n"
            + days("IDCJAC0010,066062,%Y,%m,%d,{t},1,Y"),
        },
        {"variable": "Maximum temperature"},
        "066062",
    ),
    "GeoSphere": (
        {
            "stations.csv": "id,Stationsname,Länge [°E],Breite [°N],Höhe [m],Startdatum\n"
            "105,Wien,8.5,50.5,71,1775-01-01 00:00:00+00:00\n",
            "Messstationen Tagesdaten.csv": "time,station,tl_mittel,tl_mittel_flag,substation\n"
            + days("%FT00:00+00:00,105,{t},10,5904"),
        },
        {"variable": "tl_mittel"},
        "105",
    ),
    "FMI": (
        {
            "stations.csv": "FMISID,Name,Lat,Lon,Elevation\n100971,Helsinki Kaisaniemi,50.5,8.5,71",
            "export.csv": "Observation station,Year,Month,Day,Time [Local time],"
            "Air temperature mean [°C]\n"
            + hours("Helsinki Kaisaniemi,%Y,{d.month},{d.day},%H:%M,{t}"),
        },
        {},
        "Helsinki Kaisaniemi",
    ),
    "Met Éireann": (
        {
            "dly532.csv": "Station Name: SOME AIRPORT\nStation Height: 71 M \n"
            "Latitude:50.5  ,Longitude: 8.5\n\n\ndate:  -  00 to 00 utc\n"
            "maxtp: -  Maximum Air Temperature (C)\nind:   -  Indicator (i)\n\n"
            "date,ind,maxtp,ind,mintp,ind,rain\n" + days("%d-%b-%Y,0,{t},0,-1.0,0, ").lower()
        },
        {"variable": "maxtp"},
        "SOME AIRPORT",
    ),
    "DWD hourly": (
        {
            "TU_Stundenwerte_Beschreibung_Stationen.txt": (
                "Stations_id von_datum bis_datum Stationshoehe geoBreite geoLaenge Stationsname "
                "Bundesland\n----------- --------- --------- -------------\n"
                "00044 20070401 20250101     71     50.5000    8.5000 Groß Dorf      Hessen\n"
            ).encode("latin-1"),
            "Metadaten_Fehldaten_00044.txt": "Stations_ID;Von_Datum;N\n44;20200101;1\nLegende\n",
            "produkt_tu_stunde_00044.txt": "STATIONS_ID;MESS_DATUM;QN_9;TT_TU;RF_TU;eor\n"
            + hours("   44;%Y%m%d%H;    3;   {t};  -999;eor"),
        },
        {"variable": "TT_TU"},
        "00044",
    ),
    "GSOD": (
        {
            "10637099999.csv": '"STATION","DATE","LATITUDE","LONGITUDE","ELEVATION","NAME","TEMP",'
            '"TEMP_ATTRIBUTES","MAX"\n'
            + days('"10637099999","%F","50.5","8.5","71.0","A, GM","  {t}"," 24","9999.9"')
        },
        {},
        "10637099999",
    ),
    "AEMET": (
        {
            "estaciones.csv": "latitud,provincia,elevation,indicativo,nombre,longitud\n"
            "503000N,MADRID,71,B013X,UNO,083000E\n403000N,MADRID,90,C447A,DOS,033000W\n",
            "diarios.csv": "fecha;indicativo;nombre;tmed;prec\n"
            + days("%F;B013X;UNO;{t};Ip").replace(".", ","),
        },
        {},
        "B013X",
    ),
    "Campbell TOA5": (
        {
            "stations.csv": "id,lon,lat,elevation\nRidge,8.5,50.5,71\nValley,9,50,3\n",
            "CR1000_Table1.dat": '"TOA5","Ridge","CR1000","1234","Std.32","CPU:a.CR1","1","T"\n'
            '"TIMESTAMP","RECORD","BattV","AirTC_Avg"\n'
            '"TS","RN","Volts","Deg C"\n"","","Smp","Avg"\n'
            + hours('"%F %T",{n},"NAN",{t}'),
        },
        {},
        "Ridge",
    ),
    "HOBO": (
        {
            "stations.csv": "id,lon,lat,elevation\nRidge 2,8.5,50.5,71\nRidge,9,50,3\n",
            "20512345.csv": '\ufeff"Plot Title: Ridge 2"\n"#","Date Time, GMT+01:00",'
            '"Temp, °C (LGR S/N: 20512345, SEN S/N: 20512345)","RH, % (LGR S/N: 20512345)",'
            '"Coupler Attached (LGR S/N: 20512345)"\n'
            + hours("{n},%m/%d/%y %I:%M:%S %p,{t}.000,80,"),
        },
        {"date_format": "%m/%d/%y"},
        "Ridge 2",
    ),
    "NASA POWER": (
        {
            "point.csv": "-BEGIN HEADER-\nDates (month/day/year): 06/13/2021 through 06/14/2021\n"
            "Location: Latitude  50.5   Longitude 8.5\n-END HEADER-\nYEAR,DOY,T2M\n"
            + days("%Y,%j,{t}")
        },
        {},
        "point",
    ),
    "MIDAS": (
        {
            "station-metadata.csv": "Conventions,G,BADC-CSV,1\ndata\nsrc_id,station_name,"
            "station_latitude,station_longitude,station_elevation\n"
            "00708,A,50.5,8.5,71\n05113,B,51,9,3\nend data\n",
            "2021.csv": "Conventions,G,BADC-CSV,1\nlocation,G,50.5,8.5\ndata\n"
            "ob_end_time,id_type,id,src_id,max_air_temp,min_air_temp\n"
            + days("%F 09:00:00,DCNN,5113,708,{t},0.1") + "end data\n",
        },
        {"variable": "max_air_temp"},
        "00708",
    ),
    "Environment Canada's API": (
        {
            "x.csv": "x,y,ELEVATION,STATION_NAME,CLIMATE_IDENTIFIER,ID,LOCAL_DATE,T\n"
            + days("8.5,50.5,71,A,6105978,6105978.%Y.{d.month}.{d.day},%F %T,{t}")
        },
        {},
        "6105978",
    ),
    "ACORN-SAT": (
        {
            "stations.csv": "stn_num,lat,lon,elevation\n066062,50.5,8.5,71\n001019,9,9,9\n",
            "tmax.066062.daily.csv": "date,maximum temperature (degC),site number,site name\n"
            ",,066062,SYDNEY\n" + days("%F,{t},,"),
        },
        {},
        "066062",
    ),
    "CHMI": (
        {
            "stations.csv": "WSI,lon,lat,elevation\n0-20000-0-11406,8.5,50.5,71\n",
            "dly.csv": "STATION,ELEMENT,TIMEFUNC,DT,VALUE,FLAG,QUALITY,\n"
            + "".join(
                days(f"0-20000-0-11406,T,{row},,0.0,")
                for row in ("AVG,%FT00:00Z,{t}", "07:00,%FT06:00Z,0.{n}", "21:00,%FT20:00Z,1")
            ),
        },
        {"variable": "AVG"},
        "0-20000-0-11406",
    ),
    "CHMI before 2024": (
        {
            "stations.csv": "id,lon,lat,elevation\nP1PKLE01,8.5,50.5,71\nB2,9,9,9\n",
            "P1PKLE01_T_N.csv": ("Zeměpisná šířka\n \nDATA\nRok;Měsíc;Den;Hodnota;Příznak\n"
                                 + days("%Y;%m;{d.day};{t};")).encode("cp1250"),
        },
        {"encoding": "cp1250"},
        "P1PKLE01",
    ),
    "JMA": (
        {
            "stations.csv": "id,lon,lat,elevation\n東京,8.5,50.5,71\n大阪,9,9,9\n",
            "data.csv": ("ダウンロードした時刻：2021/10/08 12:19:10\n\n,東京,東京,大阪,大阪\n"
                         "年月日" + ",平均気温(℃)" * 4 + "\n,,品質情報,,品質情報\n"
                         + days("%Y/{d.month}/{d.day},{t},8,20,8")).encode("cp932"),
        },
        {"encoding": "cp932", "variable": "平均気温"},
        "東京",
    ),
    "Davis": (
        {
            "stations.csv": "id,lon,lat,elevation\nRidge,8.5,50.5,71\nValley,9,50,3\n",
            "Ridge.txt": "                   Temp   Out     In\n"
            "  Date      Time    Out   Hum   Temp\n" + "-" * 36 + "\n"
            + hours("%d.%m.%Y %I:%M%p   {t}    80   21.0").lower().replace("m ", " "),
        },
        {"variable": "Temp Out"},
        "Ridge",
    ),
    "Daymet": (
        {
            "pixel.csv": "Latitude: 50.5  Longitude: 8.5\nX,Y on Lambert Conformal Conic: 1143 159"
            "\nElevation: 71 meters\nyear,yday,tmax (deg c)\n" + days("%Y.0,%j.0,{t}")
        },
        {},
        "pixel",
    ),
    "Open-Meteo": (
        {
            "farm.csv": "latitude,longitude,elevation,utc_offset_seconds,timezone\n"
            "50.5,8.5,71.0,0,GMT\n\ntime,temperature_2m (°C),rain (mm)\n" + hours("%FT%R,{t},0.0")
        },
        {},
        "farm",
    ),
}  # fmt: skip


@pytest.mark.parametrize(("files", "options", "station"), OTHERS.values(), ids=OTHERS)
def test_other_providers(tmp_path, files, options, station):
    network = on_advice(save(tmp_path, files), **options)
    assert values(network)[station] == [1.5, 2.5]
    assert network.observations.index[0] == pd.Timestamp("2021-06-13")
    lon, lat, elevation = network.stations.loc[station, ["lon", "lat", "elevation"]]
    assert (lon, lat) == (8.5, 50.5)
    assert elevation == 71 or station in ("6105976", "point")


def test_a_daily_table_of_a_logger_may_be_a_day_late(tmp_path):
    text = '"TOA5","A"\n"TIMESTAMP","T_Avg"\n"TS","C"\n' + days('"%F %T",{t}')
    with pytest.warns(VinecoreWarning, match="stamps a day with its end"):
        read_network(typed("id,lon,lat", "A"), save(tmp_path, {"x.dat": text}))


def test_wetterdienst_frames():
    stations = pd.DataFrame(
        {
            "dataset": "climate_summary",
            "station_id": ["00044", "01048"],
            "start_timestamp": pd.Timestamp("1934-01-01", tz="UTC"),
            "latitude": [52.9336, 51.128],
            "longitude": [8.237, 13.7543],
            "elevation": [44.0, 228.0],
            "name": ["Großenkneten", "Dresden"],
        }
    )
    long = pd.DataFrame(
        {
            "station_id": pd.Categorical(["00044"] * 3 + ["01048"]),
            "resolution": "daily",
            "parameter": ["temperature_air_mean_2m"] * 2 + ["humidity", "temperature_air_mean_2m"],
            "timestamp": pd.to_datetime(["2020-01-01", "2020-01-02"] * 2, utc=True),
            "value": [1.234, None, 0.9, -3.0],
            "quality_flags": "10",
        }
    )
    earlier = (
        stations.rename(columns={"elevation": "height", "start_timestamp": "start_date"}),
        long.rename(columns={"timestamp": "date"}).drop(columns="quality_flags").assign(quality=1),
    )
    for frames in ((stations, long), earlier):
        network = on_advice(*frames, variable="temperature_air_mean_2m")
        assert values(network) == {"00044": [1.234, None], "01048": [None, -3.0]}
        assert network.stations["elevation"].tolist() == [44, 228]


def test_wetterdienst_lists_a_station_once_for_each_data_set():
    rows = [(data, "00044", 52.9, 8.2, 44.0) for data in ("climate_summary", "solar")]
    stations = pd.DataFrame(rows, columns=["dataset", "station_id", "lat", "lon", "height"])
    with pytest.warns(VinecoreWarning, match="left out column 'dataset'"):
        assert read_targets(stations).to_dict("index") == {
            "00044": {"lon": 8.2, "lat": 52.9, "elevation": 44}
        }
    with pytest.raises(ValueError, match="00044 has rows that differ"):
        read_targets(stations.assign(coast=[1, 2]))


def test_meteostat_frames():
    stations = pd.DataFrame(
        {
            "name": ["A", "B"],
            "wmo": ["10637", None],
            "latitude": [50.05, 51],
            "longitude": [8.6, 9],
        },
        pd.Index(["10637", "D1424"], name="id"),
    )
    index = pd.MultiIndex.from_product(
        [stations.index, pd.date_range("2018-01-01", periods=2)], names=["station", "time"]
    )
    frame = pd.DataFrame({"tavg": [8.1, None, 3, 4], "tmin": 0.5}, index, dtype="Float32")
    expected = {"10637": [8.1, None], "D1424": [3, 4]}
    assert values(on_advice(stations, frame, variable="tavg")) == expected
    located = frame.join(stations[["latitude", "longitude"]], on="station")
    assert values(on_advice(located, variable="tavg")) == expected
    each = {station: frame.loc[station] for station in stations.index}
    assert values(read_network(stations, each, variable="tavg")) == expected
    assert values(read_network(stations[:1], each["10637"]["tavg"])) == {"10637": [8.1, None]}
    assert read_targets(stations).index.tolist() == ["10637", "D1424"]
    # From version 2, the mean is "temp", and each variable may have its source beside it.
    newer = frame.rename(columns={"tavg": "temp"}).assign(temp_source="dwd_daily")
    assert values(read_network(stations, newer)) == expected


def typed(header, *ids):
    return pd.read_csv(io.StringIO(header + "".join(f"\n{each},5,52" for each in ids)))


# The folder, its stations, its observations, the options, and values that it must have.
REAL = [
    ("meteostat", None, "weather.csv", {"variable": "temp_avg"}, [("72202", "2020-01-01", 21.2)]),
    ("noaa-api", typed("id,lon,lat", "GHCND:USC00280907"), "long_data.csv", {"variable": "TMAX"},
     [("GHCND:USC00280907", "2018-10-01", 21.1)]),
    ("ghcn-by-year", "ghcn", "2014.csv", {"variable": "TMAX"},
     [("USW00014922", "2014-07-15", 22.2)]),
    ("ghcn-dly", "ghcn", ".", {"variable": "TMAX"}, [("CA006105976", "2005-07-01", 28.9)]),
    ("noaa-cdo", "ghcn", ".", {"variable": "TMAX"}, [("USW00025333", "2018-01-01", 48)]),
    ("ecad", "stations.txt", "TG_*.txt", {},
     [("240", "1955-07-01", 20.5), ("240", "1955-01-03", np.nan)]),
    ("knmi", typed("id,lon,lat", 249, 251, 269, 273), ".", {"variable": "TG"},
     [("249", "2020-01-21", 3.5)]),
    ("meteoswiss", "ogd-smn_meta_stations.csv", ".", {"variable": "tre200h0"},
     [("BEH", "2025-01-02", -6.73), ("BEH", "2025-01-11", np.nan)]),
    ("loggers", "stations.csv", "readings.csv", {"skip_unlocated": True},
     [("vlinder02", "2022-10-10", 11.16), ("vlinder02", "2022-10-11", np.nan)]),
    ("rofental", "stations.csv", ".", {"crs": "EPSG:32632"},
     [("bellavista", "2019-10-05", 272.02)]),
    ("netcdf", None, "ahccd_1950-2013.nc", {"variable": "tasmax"},
     [("Vancouver", "1950-07-20", 22.8), ("Vancouver", "1952-02-29", np.nan)]),
]  # fmt: skip
POSITIONS = {
    "240": [6.133, 46.25, 420],
    "BEH": [10.0196, 46.4092, 2260],
    "bellavista": [10.7925, 46.7826, 2805],
}


@pytest.mark.parametrize("case", REAL, ids=[case[0] for case in REAL])
def test_real_files(shared_data, ghcn_stations, case):
    name, stations, observations, options, expected = case
    folder = shared_data / "provider-files" / name
    ways = [[folder / observations]] if stations is None else [[stations, folder / observations]]
    if isinstance(stations, str):
        ways[0][0] = ghcn_stations if stations == "ghcn" else folder / stations
        ways += [] if stations == "ghcn" else [[folder]]
    for arguments in ways:
        network = on_advice(*arguments, **options)
        for station, day, value in expected:
            found = network.observations.loc[day, station]
            assert found == pytest.approx(value, abs=0.005, nan_ok=True)
        if station in POSITIONS:
            position = network.stations.loc[station, ["lon", "lat", "elevation"]].tolist()
            assert position == pytest.approx(POSITIONS[station], abs=1e-4)
        assert network.observations.count().all()


def test_the_real_logger_that_is_stuck_has_equal_days(shared_data):
    network = quietly(shared_data / "provider-files" / "loggers", skip_unlocated=True)
    assert network.observations.nunique().to_dict() == {
        "vlinder01": 2,
        "vlinder02": 1,
        "vlinder05": 1,
    }
    assert network.observations["vlinder05"].count() == 2


def test_real_stations_as_r_writes_them_with_an_unknown_header(shared_data, tmp_path):
    folder = shared_data / "germany-2010-2012"
    stations = pd.read_csv(folder / "stations.csv", dtype={"station": str})
    days = pd.read_csv(folder / "observations.csv", index_col=0, nrows=3)[stations["station"]]
    numbers = np.random.default_rng(0).permutation(len(stations)) + 1
    table = stations[["lon", "lat"]].assign(nr=numbers, cota=stations["elevation"])
    table.set_axis(table.index + 1).to_csv(tmp_path / "s.csv")
    days.set_axis(numbers, axis=1).to_csv(tmp_path / "o.csv")
    network = on_advice(tmp_path / "s.csv", tmp_path / "o.csv", columns={"station": "nr"})
    found = network.stations.loc[numbers.astype(str), ["lon", "cota"]]
    np.testing.assert_allclose(found, stations[["lon", "elevation"]])


def test_ghcn_ids_in_lower_case_and_pressure_in_tenths(one):
    listed = one(GHCN_STATIONS + "US10adam001  40.5680  -98.5069  598.0 NE JUNIATA\n", "list")
    network = read_network(listed, one(month("US10adam001", "202001", "ASLP", [10132])))
    assert values(network) == {"US10adam001": [1013.2]}


def test_a_ghcn_file_that_lost_its_padding_is_named(tmp_path):
    resaved = ACCESS.replace('"  ', '"').replace("-99", "-98").replace("USW00014922", "USW00014923")
    folder = save(tmp_path, {"a.csv": ACCESS, "b.csv": resaved})
    with pytest.warns(VinecoreWarning) as caught:
        read_network(folder, variable="TMAX")
    assert "b.csv not at all" in str(caught[0].message)
    assert quietly(folder, variable="TMAX", scale=0.1).observations.iloc[0].tolist() == [23.9, 23.9]


def test_the_gaps_of_gsod(one):
    text = "STATION,DATE,LATITUDE,LONGITUDE,TEMP,TEMP_ATTRIBUTES,PRCP\n"
    text += "1,2020-01-01,50,8,50.0,24,0.20\n1,2020-01-02,50,8,50.0,24,99.99\n"
    assert values(read_network(one(text), variable="PRCP")) == {"1": [0.2, None]}


def test_knmi_without_its_legend(one):
    bare = one(KNMI[KNMI.index("# STN") :])
    assert values(read_network(typed("id,lon,lat", 260), bare, variable="RH"))["260"] == [0, 2.5, 0]
