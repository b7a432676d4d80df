"""The pictures, explorers and exercise answers of each lesson, one module to a lesson."""
