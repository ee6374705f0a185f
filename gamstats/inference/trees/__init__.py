"""Regression trees and boosting, grown by scikit-learn and kept as plain arrays."""
