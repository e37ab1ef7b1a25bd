"""The depth methods: arrays in, a solution out."""
