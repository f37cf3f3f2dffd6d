from pages.context import Page

PAGE = Page("state", "State", lambda o, q: None)
