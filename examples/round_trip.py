"""Edit a Tiendanube variant with a tool that speaks Spiffy, and lose nothing on the way."""

import json
from pathlib import Path

from gateway import translate

original = json.loads(Path(__file__).with_name("scarf.json").read_text())

there = translate(original, source="tiendanube", target="spiffy")
for loss in there.losses:
    print(f"Spiffy cannot show {loss.field}: {loss.value}")

there.payload["variation"]["inventory_quantity"] = 12

back = translate(there.payload, source="spiffy", target="tiendanube", onto=original)
print(json.dumps(back.payload))
