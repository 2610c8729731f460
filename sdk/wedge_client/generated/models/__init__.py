"""Contains all the data models used in inputs/outputs"""

from .axis_diagnostics import AxisDiagnostics
from .axis_request import AxisRequest
from .batch import Batch
from .batch_page import BatchPage
from .cell_format import CellFormat
from .diagnostics import Diagnostics
from .download_entries_stage import DownloadEntriesStage
from .entry_page import EntryPage
from .factor_model import FactorModel
from .health import Health
from .import_table_date_order import ImportTableDateOrder
from .import_table_decimal import ImportTableDecimal
from .import_table_empty_cells import ImportTableEmptyCells
from .import_table_missing import ImportTableMissing
from .imported_table import ImportedTable
from .job import Job
from .job_options import JobOptions
from .job_page import JobPage
from .job_request import JobRequest
from .job_request_loss import JobRequestLoss
from .job_request_method import JobRequestMethod
from .job_request_variant import JobRequestVariant
from .job_state import JobState
from .limits import Limits
from .list_entries_stage import ListEntriesStage
from .model_format import ModelFormat
from .observation_format import ObservationFormat
from .observation_page import ObservationPage
from .observations_request import ObservationsRequest
from .plan import Plan
from .plan_page import PlanPage
from .plan_request import PlanRequest
from .plan_request_design import PlanRequestDesign
from .predict_file_date_order import PredictFileDateOrder
from .predict_file_decimal import PredictFileDecimal
from .predict_file_empty_cells import PredictFileEmptyCells
from .predict_file_missing import PredictFileMissing
from .predict_request import PredictRequest
from .prediction import Prediction
from .problem import Problem
from .progress import Progress
from .result import Result
from .slice_ import Slice
from .slice_axis import SliceAxis
from .slice_format import SliceFormat
from .table_format import TableFormat
from .tensor import Tensor
from .tensor_axis import TensorAxis
from .tensor_page import TensorPage
from .tensor_request import TensorRequest
from .tensor_summary import TensorSummary
from .upload_observations_date_order import UploadObservationsDateOrder
from .upload_observations_decimal import UploadObservationsDecimal
from .upload_observations_empty_cells import UploadObservationsEmptyCells
from .upload_observations_missing import UploadObservationsMissing
from .wedge import Wedge
from .wedge_page import WedgePage

__all__ = (
    "AxisDiagnostics",
    "AxisRequest",
    "Batch",
    "BatchPage",
    "CellFormat",
    "Diagnostics",
    "DownloadEntriesStage",
    "EntryPage",
    "FactorModel",
    "Health",
    "ImportedTable",
    "ImportTableDateOrder",
    "ImportTableDecimal",
    "ImportTableEmptyCells",
    "ImportTableMissing",
    "Job",
    "JobOptions",
    "JobPage",
    "JobRequest",
    "JobRequestLoss",
    "JobRequestMethod",
    "JobRequestVariant",
    "JobState",
    "Limits",
    "ListEntriesStage",
    "ModelFormat",
    "ObservationFormat",
    "ObservationPage",
    "ObservationsRequest",
    "Plan",
    "PlanPage",
    "PlanRequest",
    "PlanRequestDesign",
    "PredictFileDateOrder",
    "PredictFileDecimal",
    "PredictFileEmptyCells",
    "PredictFileMissing",
    "Prediction",
    "PredictRequest",
    "Problem",
    "Progress",
    "Result",
    "Slice",
    "SliceAxis",
    "SliceFormat",
    "TableFormat",
    "Tensor",
    "TensorAxis",
    "TensorPage",
    "TensorRequest",
    "TensorSummary",
    "UploadObservationsDateOrder",
    "UploadObservationsDecimal",
    "UploadObservationsEmptyCells",
    "UploadObservationsMissing",
    "Wedge",
    "WedgePage",
)
