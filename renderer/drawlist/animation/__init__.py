"""Time. A scene with a `time` is drawn as a copy of itself, which is posed by ordinary edits."""
