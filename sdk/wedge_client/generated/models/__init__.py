"""Contains all the data models used in inputs/outputs"""

from .axis_diagnostics import AxisDiagnostics
from .axis_effect import AxisEffect
from .axis_request import AxisRequest
from .batch import Batch
from .batch_page import BatchPage
from .best_cells import BestCells
from .cell_format import CellFormat
from .components import Components
from .corner_cell import CornerCell
from .corner_cell_role import CornerCellRole
from .description_request import DescriptionRequest
from .diagnostics import Diagnostics
from .download_entries_stage import DownloadEntriesStage
from .effects import Effects
from .entry_page import EntryPage
from .factor_model import FactorModel
from .front import Front
from .front_request import FrontRequest
from .front_request_goals import FrontRequestGoals
from .front_request_goals_additional_property import FrontRequestGoalsAdditionalProperty
from .front_request_require import FrontRequestRequire
from .get_best_goal import GetBestGoal
from .group_result import GroupResult
from .health import Health
from .import_table_censored import ImportTableCensored
from .import_table_date_order import ImportTableDateOrder
from .import_table_decimal import ImportTableDecimal
from .import_table_empty_cells import ImportTableEmptyCells
from .import_table_layout import ImportTableLayout
from .import_table_missing import ImportTableMissing
from .import_table_percent import ImportTablePercent
from .import_table_tied import ImportTableTied
from .imported_table import ImportedTable
from .index_rmse import IndexRmse
from .inspect_file_censored import InspectFileCensored
from .inspect_file_date_order import InspectFileDateOrder
from .inspect_file_decimal import InspectFileDecimal
from .inspect_file_empty_cells import InspectFileEmptyCells
from .inspect_file_layout import InspectFileLayout
from .inspect_file_missing import InspectFileMissing
from .inspect_file_percent import InspectFilePercent
from .inspect_file_tied import InspectFileTied
from .inspected_axis import InspectedAxis
from .inspection import Inspection
from .job import Job
from .job_options import JobOptions
from .job_options_bounds_by_target_type_0 import JobOptionsBoundsByTargetType0
from .job_options_scale_by_target_type_0 import JobOptionsScaleByTargetType0
from .job_page import JobPage
from .job_request import JobRequest
from .job_request_bounds_type_1 import JobRequestBoundsType1
from .job_request_loss import JobRequestLoss
from .job_request_method import JobRequestMethod
from .job_request_scale import JobRequestScale
from .job_request_scale_type_1 import JobRequestScaleType1
from .job_request_scale_type_1_additional_property import (
    JobRequestScaleType1AdditionalProperty,
)
from .job_request_variant import JobRequestVariant
from .job_state import JobState
from .labels_request import LabelsRequest
from .left_out import LeftOut
from .limits import Limits
from .list_entries_stage import ListEntriesStage
from .model_format import ModelFormat
from .observation_format import ObservationFormat
from .observation_page import ObservationPage
from .observations_request import ObservationsRequest
from .pair_effect import PairEffect
from .plan import Plan
from .plan_goals_type_0 import PlanGoalsType0
from .plan_only_type_0 import PlanOnlyType0
from .plan_page import PlanPage
from .plan_request import PlanRequest
from .plan_request_design import PlanRequestDesign
from .plan_request_goal import PlanRequestGoal
from .plan_request_goals import PlanRequestGoals
from .plan_request_goals_additional_property import PlanRequestGoalsAdditionalProperty
from .plan_request_only import PlanRequestOnly
from .plan_request_require import PlanRequestRequire
from .plan_request_without import PlanRequestWithout
from .plan_require_type_0 import PlanRequireType0
from .plan_without_type_0 import PlanWithoutType0
from .predict_file_censored import PredictFileCensored
from .predict_file_date_order import PredictFileDateOrder
from .predict_file_decimal import PredictFileDecimal
from .predict_file_empty_cells import PredictFileEmptyCells
from .predict_file_layout import PredictFileLayout
from .predict_file_missing import PredictFileMissing
from .predict_file_percent import PredictFilePercent
from .predict_request import PredictRequest
from .prediction import Prediction
from .problem import Problem
from .progress import Progress
from .result import Result
from .rule_list import RuleList
from .rule_list_rules_item import RuleListRulesItem
from .rules_request import RulesRequest
from .rules_request_rules_item import RulesRequestRulesItem
from .slice_ import Slice
from .slice_axis import SliceAxis
from .slice_format import SliceFormat
from .table_format import TableFormat
from .target_result import TargetResult
from .tensor import Tensor
from .tensor_axis import TensorAxis
from .tensor_change import TensorChange
from .tensor_forbidden_item import TensorForbiddenItem
from .tensor_page import TensorPage
from .tensor_request import TensorRequest
from .tensor_summary import TensorSummary
from .upload_observations_censored import UploadObservationsCensored
from .upload_observations_date_order import UploadObservationsDateOrder
from .upload_observations_decimal import UploadObservationsDecimal
from .upload_observations_empty_cells import UploadObservationsEmptyCells
from .upload_observations_layout import UploadObservationsLayout
from .upload_observations_missing import UploadObservationsMissing
from .upload_observations_percent import UploadObservationsPercent
from .wedge import Wedge
from .wedge_page import WedgePage

__all__ = (
    "AxisDiagnostics",
    "AxisEffect",
    "AxisRequest",
    "Batch",
    "BatchPage",
    "BestCells",
    "CellFormat",
    "Components",
    "CornerCell",
    "CornerCellRole",
    "DescriptionRequest",
    "Diagnostics",
    "DownloadEntriesStage",
    "Effects",
    "EntryPage",
    "FactorModel",
    "Front",
    "FrontRequest",
    "FrontRequestGoals",
    "FrontRequestGoalsAdditionalProperty",
    "FrontRequestRequire",
    "GetBestGoal",
    "GroupResult",
    "Health",
    "ImportedTable",
    "ImportTableCensored",
    "ImportTableDateOrder",
    "ImportTableDecimal",
    "ImportTableEmptyCells",
    "ImportTableLayout",
    "ImportTableMissing",
    "ImportTablePercent",
    "ImportTableTied",
    "IndexRmse",
    "InspectedAxis",
    "InspectFileCensored",
    "InspectFileDateOrder",
    "InspectFileDecimal",
    "InspectFileEmptyCells",
    "InspectFileLayout",
    "InspectFileMissing",
    "InspectFilePercent",
    "InspectFileTied",
    "Inspection",
    "Job",
    "JobOptions",
    "JobOptionsBoundsByTargetType0",
    "JobOptionsScaleByTargetType0",
    "JobPage",
    "JobRequest",
    "JobRequestBoundsType1",
    "JobRequestLoss",
    "JobRequestMethod",
    "JobRequestScale",
    "JobRequestScaleType1",
    "JobRequestScaleType1AdditionalProperty",
    "JobRequestVariant",
    "JobState",
    "LabelsRequest",
    "LeftOut",
    "Limits",
    "ListEntriesStage",
    "ModelFormat",
    "ObservationFormat",
    "ObservationPage",
    "ObservationsRequest",
    "PairEffect",
    "Plan",
    "PlanGoalsType0",
    "PlanOnlyType0",
    "PlanPage",
    "PlanRequest",
    "PlanRequestDesign",
    "PlanRequestGoal",
    "PlanRequestGoals",
    "PlanRequestGoalsAdditionalProperty",
    "PlanRequestOnly",
    "PlanRequestRequire",
    "PlanRequestWithout",
    "PlanRequireType0",
    "PlanWithoutType0",
    "PredictFileCensored",
    "PredictFileDateOrder",
    "PredictFileDecimal",
    "PredictFileEmptyCells",
    "PredictFileLayout",
    "PredictFileMissing",
    "PredictFilePercent",
    "Prediction",
    "PredictRequest",
    "Problem",
    "Progress",
    "Result",
    "RuleList",
    "RuleListRulesItem",
    "RulesRequest",
    "RulesRequestRulesItem",
    "Slice",
    "SliceAxis",
    "SliceFormat",
    "TableFormat",
    "TargetResult",
    "Tensor",
    "TensorAxis",
    "TensorChange",
    "TensorForbiddenItem",
    "TensorPage",
    "TensorRequest",
    "TensorSummary",
    "UploadObservationsCensored",
    "UploadObservationsDateOrder",
    "UploadObservationsDecimal",
    "UploadObservationsEmptyCells",
    "UploadObservationsLayout",
    "UploadObservationsMissing",
    "UploadObservationsPercent",
    "Wedge",
    "WedgePage",
)
