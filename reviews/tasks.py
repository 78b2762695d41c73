from celery import shared_task


@shared_task(name="reviews.build_reports")  # type: ignore[untyped-decorator]
def build_reports() -> None:
    pass
