"""Players' names, which nobody chooses."""

import zlib

ADJECTIVES = """
    Agile Alert Amber Azure Bold Brave Breezy Bright Brisk Calm Cheery Clever Coral Cosmic Curious
    Daring Deft Eager Gentle Glad Golden Happy Hardy Jade Jolly Keen Kind Lively Lucky Lunar Mellow
    Merry Nimble Noble Patient Plucky Polar Quick Quiet Serene Silver Snowy Solar Steady Sunny Swift
    Teal Witty
"""
ANIMALS = """
    Alpaca Badger Bison Condor Crane Curlew Dolphin Eagle Egret Elk Falcon Finch Gazelle Gecko Hare
    Hawk Heron Ibex Ibis Jaguar Kestrel Koala Lark Lion Llama Lynx Marten Moose Ocelot Orca Oriole
    Osprey Otter Owl Panda Pelican Penguin Plover Puffin Puma Raven Robin Salmon Seal Swan Tiger
    Toucan Wren
"""
NAMES = [f"{adjective} {animal}" for adjective in ADJECTIVES.split() for animal in ANIMALS.split()]
# It shares no factor with the number of names, so the walk meets every name once.
STRIDE = 341


def name_of(code: str, seat: int, simulated: bool = False) -> str:
    name = NAMES[(zlib.crc32(code.encode()) + STRIDE * seat) % len(NAMES)]
    return f"{name} (simulated)" if simulated else name


def bot_name(seat: int) -> str:
    """Bots sit at −1, −2 and so on."""
    return f"Bot {-seat}"
