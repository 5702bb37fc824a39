import numpy as np
from scipy import stats

from vinecore.field.neighbours import Moments
from vinecore.models.local.copula import Dependence


def test_the_half_width_is_that_of_a_conditional_student_t():
    nu, quadratic, variance, size = 5.0, 3.1, 0.4, 2
    moments = Moments(*np.array([[0.7], [quadratic], [variance], [size], [0]]))
    half_width = np.sqrt(Dependence("student", "student", nu).squared_half_width(moments))
    scale = np.sqrt(variance * (nu + quadratic) / (nu + size))
    np.testing.assert_allclose(half_width, scale * stats.t.ppf(stats.norm.cdf(1), nu + size))
