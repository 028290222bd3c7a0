# Tuning helped: on 2 held-out instances the tuned settings' objective is 89.3% better (95% interval: 95% better to 84% better).
name: walk
step: 224.2
schedule: flat
rate: 0.9
pause: 0.0
