description: Unit 2 trips, and the standby unit does not start.
set: {ammonia2.running: 0}
