from dialects.kit.registry import dialects
from gateway.laws import DialectLaws

for name in dialects():
    suite = f"Test{name.capitalize()}"
    globals()[suite] = type(suite, (DialectLaws,), {"dialect": name})
