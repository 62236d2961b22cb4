"""Publishing what each choice of beta is worth."""

from datetime import date

from ...model.errors import RegwaccError
from ...model.frames import Results
from ...model.methodology import Methodology
from ...sql.database import writing
from ...sql.results import replace_results
from ...transforms.equity.sensitivities import sensitivities
from ..publishing import publish
from ..results.current import published, published_tables
from ..store.drafts import drafting
from ..store.folder import Workspace


def run_sensitivities(
    workspace: Workspace, as_at: date | None, methodology_name: str | None
) -> tuple[date, Methodology, Results]:
    """Work out a refreshed date's beta sensitivities, and publish them in their own views."""
    with drafting(workspace):
        with writing(workspace.draft) as connection:
            calculation = published(workspace, connection, as_at, methodology_name).calculation
            [as_at], methodology = calculation.dates, calculation.methodology
            results = published_tables(connection, calculation)
            tables = sensitivities(calculation.inputs, methodology, as_at, results, calculation.betas)
            tables |= {"influence": results["influence"]}
            if tables["beta_sensitivities"].empty and tables["influence"]["wacc_effect_bp"].isna().all():
                raise RegwaccError(
                    f"As at {as_at} there is no estimated asset beta or rate to vary. Its findings say why."
                )
            replace_results(connection, methodology.name, [as_at], tables)
        publish(workspace)
    return as_at, methodology, tables
