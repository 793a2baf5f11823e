"""Decode pager and trunked-radio data with the same receiver that runs on the board."""
