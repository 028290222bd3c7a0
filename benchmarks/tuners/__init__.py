"""What the tuning topics measure on, and the tuners that they measure against."""
