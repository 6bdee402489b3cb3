"""The reproduction of Liao, Liu and Fu (2019): its experiments, printed figures, inferences and page."""
