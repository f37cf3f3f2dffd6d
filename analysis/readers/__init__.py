"""Files in, recordings out. Format libraries are imported only when a file needs them."""

from analysis.readers.archives import is_archive, unpack
from analysis.readers.combining import combine
from analysis.readers.options import ChannelSetting, ReadOptions
from analysis.readers.reading import read
from analysis.readers.records import Record, find_records, whole_record
from analysis.readers.role_specs import RoleSpec, parse_role, role_spec
from analysis.readers.units import names_channel, units_for

__all__ = [
    "ChannelSetting",
    "ReadOptions",
    "Record",
    "RoleSpec",
    "combine",
    "find_records",
    "is_archive",
    "names_channel",
    "parse_role",
    "read",
    "role_spec",
    "units_for",
    "unpack",
    "whole_record",
]
