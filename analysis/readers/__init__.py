"""Files in, recordings out. Format libraries are imported only when a file needs them."""

from analysis.readers.assembly.combining import by_clock, combine
from analysis.readers.assembly.zones import in_one_zone
from analysis.readers.first_rows import first_cells, is_text
from analysis.readers.naming.role_specs import RoleSpec, parse_role, role_spec
from analysis.readers.naming.units import answers_to, units_for
from analysis.readers.options import ChannelSetting, ReadOptions
from analysis.readers.reading import read
from analysis.readers.recognising.archives import is_archive, is_case_zip, unpack
from analysis.readers.recognising.records import Record, find_records, whole_record

__all__ = ["ChannelSetting", "ReadOptions", "Record", "RoleSpec", "by_clock", "combine", "read"]
__all__ += ["answers_to", "first_cells", "in_one_zone", "parse_role", "role_spec", "units_for"]
__all__ += ["find_records", "is_archive", "is_case_zip", "is_text", "unpack", "whole_record"]
