"""A design beside the five conditions of the federal FAQs on the Affordable Care Act, Part XXI."""

import numpy as np

from ..analysis.answer import Answer
from ..analysis.small_cells import ALL_SHOWN, SmallCells
from ..basics.in_words import percent
from .access import access_sentence

TITLE = "The five federal conditions"
ABOUT = (
    "Under the federal FAQs on the Affordable Care Act (Part XXI), a non-grandfathered large-group or self-insured "
    "plan may keep the extra out of the out-of-pocket maximum only if its method is reasonable. The plan's counsel "
    "should also weigh the No Surprises Act, and FAQs Part 60 of July 2023, under which a provider with a contract is "
    "in network for that maximum. This is not legal advice, and it does not show that the plan complies."
)
_SHOWN, _LEFT = "    This design:", "    Left to the plan:"


def _quality(answer: Answer) -> str:
    program = answer.program
    ratings = program.quality[program.pays.options(answer.outcome.exempt)]
    if not len(rated := ratings[~np.isnan(ratings)]):
        return "Nothing: no provider without an extra cost has a rating."
    unrated = f", and {percent(1 - len(rated) / len(ratings), 2)} have no rating" if len(rated) < len(ratings) else ""
    ends = f"{rated.mean():.2f} on average and {rated.min():.3g} at the lowest"
    return f"Providers without an extra cost are rated {ends}{unrated}."


def _exceptions(answer: Answer) -> str:
    rates = sorted({procedure.settings.exception_rate for procedure in answer.program.procedures})
    if not rates[-1]:
        return "The notice offers one, but the savings assume that none is granted."
    return f"The notice offers one, and the savings allow for {' to '.join(map(percent, rates))} of capped patients."


def condition_sentences(answer: Answer, small: SmallCells = ALL_SHOWN) -> list[str]:
    return [
        ABOUT,
        "1. There is time to shop, and it is never an emergency.",
        f"{_SHOWN} The notice and the load file except emergencies.",
        f"{_LEFT} confirm that each procedure can wait, and pay emergencies in full.",
        "2. Enough providers accept the price, by distance and by wait.",
        f"{_SHOWN} {access_sentence(answer.outcome, small)}",
        f"{_LEFT} check waiting times and driving distances, and get the providers' agreement.",
        "3. Those providers meet quality standards.",
        f"{_SHOWN} {_quality(answer)}",
        f"{_LEFT} set the standard, and check each provider.",
        "4. An exception is easy to get, for distance, wait or safety.",
        f"{_SHOWN} {_exceptions(answer)}",
        f"{_LEFT} run that process, and pay such care as if the provider were exempt.",
        "5. Members are told the services and how to get an exception, and get the lists on request.",
        f"{_SHOWN} The notice has the procedures, the lists and a line on exceptions.",
        f"{_LEFT} send it free of charge, with the plan's own documents, and explain on request how providers were "
        "chosen.",
    ]
