"""Keeps the datasets that a job names for as long as it needs them."""

from collections.abc import Sequence

from beachmark.schemas.tables import dataset_references
from beachmark_service.admission import Admitted
from beachmark_service.problems import invalid
from beachmark_worker.store.datasets import DatasetStore


async def pin_datasets(
    store: DatasetStore, tenant: str, batch: Sequence[Admitted], job_ids: Sequence[str | None]
) -> None:
    """Refuses the batch if it names an unknown dataset. With None for a job's id, that is all it does."""
    named = [dataset_references(admitted.request) for admitted in batch]
    uses = [(name, job_id) for names, job_id in zip(named, job_ids, strict=True) for name in names]
    if uses and (unknown := await store.pin(tenant, uses)):
        advice = "There is no dataset '{}'. It may have expired or been deleted: upload the file again."
        raise invalid(
            [
                admitted.fault(path, "unknown_dataset", advice.format(name))
                for admitted, names in zip(batch, named, strict=True)
                for name, path in names.items()
                if name in unknown
            ]
        )
