"""What a year's schedule is worth, and the law's yearly rules as prices that steer it."""
