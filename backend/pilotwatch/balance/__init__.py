"""From steps to the site's flows of electricity, heat, cold and fuel, with their factors and prices."""
