"""What a paper that uses a study should cite."""

import re
import unicodedata

from swarmkit.dsl.bibliography import entries
from swarmkit.studies.results.study_results import StudyResults

_ACCENTS = {
    "'": "\u0301",
    '"': "\u0308",
    "`": "\u0300",
    "^": "\u0302",
    "~": "\u0303",
    "v": "\u030c",
    "c": "\u0327",
}


def study_sources(results: StudyResults) -> list[str]:
    """The variants' keys, and those of the suites."""
    suites = {"cec2013/": "li2013", "cec2026/": "ahrari2026", "lips/": "qu2013"}
    keys = {key for variant in results.variants for key in variant.sources}
    keys |= {
        key
        for start, key in suites.items()
        for each in results.problems
        if (each.protocol or each.label).startswith(start)
    }
    return sorted(keys & entries().keys())


def in_words(key: str) -> str:
    _, fields, is_secondhand = entries()[key]
    place = next(
        (fields[name] for name in ("journal", "booktitle", "publisher", "institution") if name in fields), ""
    )
    year = f" ({fields['year']})" if "year" in fields else ""
    text = " ".join(
        f"{each.rstrip('.')}." for each in (fields["author"] + year, fields.get("title"), place) if each
    )
    text = re.sub(r"""\\(['"`^~]|[vc](?=[{ ]))[{ ]?(\w)""", lambda match: match[2] + _ACCENTS[match[1]], text)
    text = unicodedata.normalize("NFC", re.sub(r"[{}\\]", "", text))
    return text + " Known second-hand." * is_secondhand
