"""The direct MIP and the four Benders algorithms of Gao and Zheng (2020)."""
