"""The analytic overlap model, and how it compares with measurement."""
