"""What `sysconfig` asks about macOS. Taipan is built with no C compiler, so there are no flags or SDKs to adjust."""

import platform


def customize_config_vars(config_vars):
    return config_vars


def get_platform_osx(config_vars, osname, release, machine):
    """Returns the parts of a name such as "macosx-14.5-arm64"."""
    version = platform.mac_ver()[0]
    if not version:
        return osname, release, machine
    return "macosx", ".".join(version.split(".")[:2]), machine
