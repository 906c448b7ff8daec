import { Field } from '#platform/http';

/**
 * What a workspace's admins may set. A field added here is validated, stored and shown, and can be
 * read from `WorkspacePolicyService`. In a `PUT`, null unsets a field.
 */
export class WorkspaceSettings {
  @Field.text({
    min: 1,
    max: 200,
    optional: true,
    nullable: true,
    description: 'The model of agents that name none.',
  })
  default_model?: string | null;

  @Field.boolean({
    optional: true,
    nullable: true,
    description:
      "Lets the operator use samples of this workspace's chats to score and improve prompts.",
  })
  allow_prompt_evaluation?: boolean | null;
}
