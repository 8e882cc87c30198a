"""Parts under inspections to come: their risk under a schedule, and the search for one."""
