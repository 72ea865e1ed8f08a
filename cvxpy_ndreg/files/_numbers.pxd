"""Numbers for the readers' loops. Whatever is out of the ordinary is left to values.py."""

from cpython.exc cimport PyErr_Clear
from cpython.unicode cimport PyUnicode_DATA
from libc.math cimport fabs


cdef extern from "Python.h":
    bint PyUnicode_IS_ASCII(object text)
    double PyOS_string_to_double(const char *text, char **end, void *overflow_exception)


cdef inline double parsed(str text, rule) except? -1:
    """The value of `rule(text)`, where the rule is `coefficient` or `side`."""
    cdef char *end
    cdef double value
    if PyUnicode_IS_ASCII(text):
        value = PyOS_string_to_double(<const char *> PyUnicode_DATA(text), &end, NULL)
        if not end[0] and fabs(value) < 1e20:
            return value
        PyErr_Clear()
    return rule(text)
