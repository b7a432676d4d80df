"""The pictures, explorers and exercise answers of each lesson, in a module of its own."""
