"""Settings and findings are told in words, never by their codes."""

from msgspec.structs import asdict

from terminal.floor.findings.ids import finding_id, finding_in_words
from terminal.floor.wording import setting_phrase
from terminal.rules.settings import new_settings


def test_every_setting_has_a_phrase():
    phrases = {name: setting_phrase(name, value) for name, value in asdict(new_settings("model", 50)).items()}
    assert all(phrase and "_" not in phrase for phrase in phrases.values())
    assert setting_phrase("quote_seconds", 60) == "a 60-second life for quotes"
    assert setting_phrase("cap_percent", None) == "no cap on a trade"


def test_a_finding_is_named_by_its_kind_and_subject():
    id = finding_id("split", {"class": "ACME", "firm": "Wren/Lark"})
    assert finding_in_words(id) == "Trades cut small: Wren/Lark in ACME"
