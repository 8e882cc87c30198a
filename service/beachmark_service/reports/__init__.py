"""A job as one self-contained HTML file. Only `page` and the modules below it load matplotlib."""
