"""The report on a user's own network: a function for each of its sections.

The notebook calls fjplan, and each function here shows the results and says what they mean. It
returns a `Finding`, and `finish` makes the answer and the files from those.
"""

from .answer import finish
from .capacity import show_allocation, show_growth, show_savings, show_waits, stations_to_try
from .cautions import about_record
from .inputs import folder_of_example, need_one_description
from .network import show_network
from .record import check_record
from .system import Belief, System
from .target import need_prices, need_target, show_target
from .times import check_model, plot_times, show_ranges, show_times

__all__ = [
    "Belief",
    "System",
    "about_record",
    "check_model",
    "check_record",
    "finish",
    "folder_of_example",
    "need_one_description",
    "need_prices",
    "need_target",
    "plot_times",
    "show_allocation",
    "show_growth",
    "show_network",
    "show_ranges",
    "show_savings",
    "show_target",
    "show_times",
    "show_waits",
    "stations_to_try",
]
