"""What consumers say they will use and export: declared volumes and hourly forecasts, within deadlines.

The figures are stored by `metering`, and advances on them are issued by `settlements`.
"""
