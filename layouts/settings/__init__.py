"""Every setting, declared once. Controls, the address and validation all derive from these."""

from . import activities, audience, be_the_seller, economy
from .kinds import Setting

SETTINGS: dict[str, Setting] = {
    setting.key: setting
    for setting in (
        *economy.ECONOMY,
        *economy.OVERLAYS,
        economy.PIN,
        *economy.PROBE,
        economy.REPORT,
        *economy.SWEEP,
        economy.BESIDE_FRONTIER,
        *audience.MARKET,
        audience.SECOND_SIZE,
        *audience.OTHERS,
        audience.DRAW,
        audience.VERIFY,
        activities.SCHEME,
        *activities.MOVE,
        activities.ROUND,
        activities.PLAYED,
        activities.ROUNDS,
        activities.RUN,
        *activities.SELLER,
        *be_the_seller.DRAGGED,
        *activities.LESSON,
        activities.MATHS,
        *activities.STAGE,
    )
}


def keys_of(*settings: Setting) -> tuple[str, ...]:
    return tuple(setting.key for setting in settings)


def defaults_of(*settings: Setting) -> dict[str, str]:
    return {setting.key: setting.default for setting in settings}
