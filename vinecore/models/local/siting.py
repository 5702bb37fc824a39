from vinecore.models.local.site_model import SiteModel as Siting  # noqa: F401
