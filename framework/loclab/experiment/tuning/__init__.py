"""Tuning: Optuna proposes settings, a race judges them, and held-out instances check the winner."""
