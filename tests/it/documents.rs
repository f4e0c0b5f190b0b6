//! Real documents: references that keep their text, writing back, YAML, logs and references to other files.
