"""From a study file, as people save it, to a validated `Study`."""
