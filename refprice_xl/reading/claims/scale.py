"""Whether the amounts are dollars. An extract with implied cents has no decimal point to say so."""

import numpy as np

from ...basics.errors import Choices, Question
from ...basics.in_words import listed, quoted, roughly
from ...basics.libraries import pd
from ...basics.names import cited
from ...inputs.providers import Floats, Ints
from ...inputs.services import AS_PROCEDURES, SERVICES
from ..rows.grouping import BY_DRG
from .lines import Lines
from .procedures import find_codes, grouping_of

_TIMES_OFF = 30
# Fewer small amounts than this may be a test of the product, or the leftovers of a few claims.
_ENOUGH_CASES = 10


def _services(lines: Lines, heads: Ints) -> Ints:
    """The place in SERVICES of each case, or -1. Where a case has several, the costliest comes first there."""
    found, has_drg = find_codes(lines, grouping_of(lines, AS_PROCEDURES))
    if found is None:
        return np.full(len(heads), -1)
    service = found.procedure(found.key)
    known = lines.kept & (service >= 0) & (service < len(SERVICES)) & ((found.known_by == BY_DRG) | ~has_drg)
    of_the_stay = np.full(len(lines), len(SERVICES), dtype=np.int8)
    np.minimum.at(of_the_stay, lines["stay"][known], service[known].astype(np.int8))
    services = of_the_stay[lines["stay"][heads]]
    return np.where(services < len(SERVICES), services, -1)


def question_scale(lines: Lines, heads: Ints, allowed: Floats) -> None:
    """Compare each known service's median with its national range. `heads` has a line of each case."""
    mapped = lines.extract.mapped
    if any(entry.scale for k, entry in mapped.entries if k in mapped.price):
        return
    services = _services(lines, heads)
    if (services < 0).all():
        return
    found = pd.Series(allowed[services >= 0]).groupby(services[services >= 0]).agg(["median", "size"])
    times = found["median"] / [SERVICES[k].typical for k in found.index]
    for off, unit, scale in ((times > _TIMES_OFF, "Cents", 0.01), (times < 1 / _TIMES_OFF, "Thousands", 1000)):
        if not off.any():
            continue
        worst, count = int(found["size"][off].idxmax()), found["size"][off].sum()  # type: ignore[call-overload]
        service, titles = SERVICES[worst], listed(quoted(mapped.header.title(k)) for k in mapped.price)
        said = (
            f"{lines.title}: by {titles}, {service.name} costs about {roughly(found['median'][worst])}, where plans "
            f"usually allow {roughly(service.low)} to {roughly(service.high)}."
        )
        cure = (
            f"If the amounts are in {unit.lower()}, set {cited('amount_scale')} to {scale}. If in dollars, set it to 1."
        )
        if 2 * count > found["size"].sum() and (scale < 1 or count >= _ENOUGH_CASES):
            choices: Choices = {unit: {"amount_scale": scale}, "Dollars": {"amount_scale": 1}}
            raise Question(f"{said} {cure}", f"{said} What are the amounts in?", choices)
        lines.extract.warnings.append(f"{said} {cure}")
