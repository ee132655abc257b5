"""The verbs that tie a quotation to its speaker."""

_FORMS = (
    "said says asked asks cried shouted whispered demanded exclaimed replied answered inquired "
    "enquired called yelled snapped muttered murmured gasped repeated added continued suggested "
    "protested screamed roared growled wondered echoed insisted queried breathed urged begged "
    "pleaded barked grunted sneered thought wanted"
)
VERBS_OF_SAYING = frozenset(_FORMS.split())
