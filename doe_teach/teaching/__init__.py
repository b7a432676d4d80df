"""The kit that lessons are made with: one style, explorers, exercises and plots."""
