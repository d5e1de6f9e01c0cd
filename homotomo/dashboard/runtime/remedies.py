"""Carries out a remedy on the settings or the reading of files, or leads to its control."""

from collections.abc import Iterable
from dataclasses import replace

from homotomo.dashboard.model.settings import DEFAULTS, ORDERS, setting_name
from homotomo.dashboard.model.store import Store
from homotomo.dashboard.model.wording import is_for_reading
from homotomo.dashboard.runtime.loading import Loader
from homotomo.support.doubts import Remedy


def can_apply(store: Store, remedy: Remedy, method: str) -> bool:
    """Whether the page has a control for each of the remedy's options, and it has any."""
    rereadable = store.settings.source == "measured" and not store.files.is_saved_analysis
    names = _names(remedy)
    return bool(names) and all(
        rereadable if is_for_reading(name) else setting_name(method, name) in DEFAULTS
        for name in names
    )


def apply_remedy(store: Store, loader: Loader, remedy: Remedy, method: str) -> None:
    """Set what the remedy states, and lead to the controls of what it must ask."""
    settings = store.settings
    store.problems = ()
    if reading := [name for name in (*remedy.values, *remedy.drop) if is_for_reading(name)]:
        # Beside a refusal, any other remedy is for the earlier measurement that is on show.
        is_for_earlier = any(remedy not in each.remedies for each in store.standing_refusal)
        files = store.read_from if is_for_earlier else store.files
        options = files.options | {
            name: remedy.values[name] for name in reading if name in remedy.values
        }
        kept = {name: value for name, value in options.items() if name not in remedy.drop}
        vacuum = () if "vacuum" in remedy.drop else files.vacuum
        loader.read(replace(files, options=kept, vacuum=vacuum))
    for name in _settings_among(remedy.values):
        setattr(settings, setting_name(method, name), remedy.values[name])
    for name in _settings_among(remedy.drop):
        if name in ORDERS:
            settings.automatic = tuple(o for o in ORDERS if o == name or o in settings.automatic)
        else:
            setattr(settings, setting_name(method, name), DEFAULTS[setting_name(method, name)])
    if remedy.ask:
        if any(map(is_for_reading, remedy.ask)):
            settings.tab = "data"
        store.ask_for(
            *(name if is_for_reading(name) else setting_name(method, name) for name in remedy.ask)
        )


def _names(remedy: Remedy) -> tuple[str, ...]:
    return (*remedy.values, *remedy.ask, *remedy.drop)


def _settings_among(names: Iterable[str]) -> list[str]:
    return [name for name in names if not is_for_reading(name)]
