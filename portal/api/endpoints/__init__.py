"""One module for each topic, with its shapes, its views and its `urlpatterns`."""
