from chat_engine import conf, periodic

if conf.THEMES_MODEL.value:
    from reactions.themes.sorting import Sorter

    periodic.every(5, Sorter(conf.THEMES_MODEL.value).sort_themes, rests=True)
