"""What a scenario's `port.sample` comes to, and how a reader is told of it."""

from draysim.environment.own_tables import read_own_tables
from draysim.environment.sample import WHOLE, Sample, sample_of
from draysim.environment.scenario import Scenario
from draysim.environment.terminal.settings import terminal_settings


def sample_in(scenario: Scenario) -> Sample:
    """The sample that a run would take, found without building the port. It may read the table of firms."""
    if scenario.port.sample == 1:
        return WHOLE
    table = read_own_tables(scenario).firms if scenario.firms.file else None
    firms = len(table.firms) if table else scenario.firms.count
    return sample_of(scenario, firms, len(terminal_settings(scenario)))


def sample_phrase(sample: Sample) -> str:
    """Such as "20 of its 620 firms are simulated", said of the port."""
    if sample.share == 1:
        return "all of its firms are simulated"
    return (
        f"{sample.firms:,} of its {sample.of_firms:,} firms {'is' if sample.firms == 1 else 'are'} simulated"
    )
