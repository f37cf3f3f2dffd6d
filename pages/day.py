from pages.context import Page

PAGE = Page("day", "Day", lambda opened, query: None)
