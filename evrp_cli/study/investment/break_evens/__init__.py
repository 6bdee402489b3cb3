"""How far each key can move before an investment has another answer."""
