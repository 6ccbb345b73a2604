"""The variables that a CPython build takes from its Makefile, as far as they mean anything without a C compiler."""

import sys

_version = "{}.{}".format(*sys.version_info)
_library = f"{sys.base_prefix}/lib/python{_version}"

build_time_vars = {
    "ABIFLAGS": "",
    "BINDIR": sys._base_executable.rpartition("/")[0],
    "BINLIBDEST": _library,
    "EXE": "",
    "EXT_SUFFIX": f".{sys.implementation.cache_tag}.so",
    "INCLUDEPY": f"{sys.base_prefix}/include/python{_version}",
    "LDVERSION": _version,
    "LIBDEST": _library,
    "LIBDIR": f"{sys.base_prefix}/lib",
    "MACHDEP": sys.platform,
    "MULTIARCH": "",
    "Py_DEBUG": 0,
    "Py_ENABLE_SHARED": 0,
    "Py_GIL_DISABLED": 0,
    "SHLIB_SUFFIX": ".so",
    "SIZEOF_LONG": 8,
    "SIZEOF_SIZE_T": 8,
    "SIZEOF_VOID_P": 8,
    "SIZEOF_WCHAR_T": 4,
    "SOABI": sys.implementation.cache_tag,
    "TZPATH": "/usr/share/zoneinfo:/usr/lib/zoneinfo:/usr/share/lib/zoneinfo:/etc/zoneinfo",
    "VERSION": _version,
    "WITH_DOC_STRINGS": 0,
    "exec_prefix": sys.base_exec_prefix,
    "prefix": sys.base_prefix,
}
