"""Regression trees and boosting, whose plots can be set beside a GAM's."""
