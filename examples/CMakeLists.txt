file(GLOB examples CONFIGURE_DEPENDS *.cpp)
file(GLOB pages CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/README.md ${PROJECT_SOURCE_DIR}/docs/*.md)
telm_extract_blocks(documented cpp cpp ${pages})
telm_add_programs(examples ${examples} ${documented})
