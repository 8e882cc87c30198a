"""Speed, as ratios to a peer in the same run. `make bench` runs every topic; `make bench TOPICS=name` runs one."""
