"""Supporting fatigue statistics, one module a method."""
