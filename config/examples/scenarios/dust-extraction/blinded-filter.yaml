description: The filter's resistance has doubled. The motor draws less, and dust settles.
set: {bag_filter.rated_drop: 2000 Pa}
