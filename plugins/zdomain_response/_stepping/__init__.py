"""Running a loop one sample at a time: its plants, its sensors and its laws."""
