"""Internal. Forecasts, and recorded days under other settings."""
